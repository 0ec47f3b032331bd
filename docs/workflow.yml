# Copy this to .github/workflows/proofs.yml, put your own directory for `examples`, and set the
# repository variables LOLLICERT_GIT and LOLLICERT_REV to where lollicert is and the commit that you trust.
name: proofs
on: [push, pull_request]
permissions:
  contents: read
env:
  LOLLICERT_GIT: ${{ vars.LOLLICERT_GIT }}
  LOLLICERT_REV: ${{ vars.LOLLICERT_REV }}

jobs:
  certify:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: cargo install --locked --git "$LOLLICERT_GIT" --rev "$LOLLICERT_REV" lollicert
      - name: Run the queries and check the claims
        run: lollicert check examples --cert-dir certificates --timeout 600 --github --junit check.xml
      - name: Match the certificates with the sources
        run: lollicert verify certificates --source examples --github
      - uses: actions/upload-artifact@v4
        with:
          name: certificates
          path: certificates
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: report
          path: check.xml

  # This job never builds the engine, the analyses or a parser.
  verify:
    needs: certify
    runs-on: ubuntu-latest
    steps:
      - run: cargo install --locked --git "$LOLLICERT_GIT" --rev "$LOLLICERT_REV" lollicert-verify
      - uses: actions/download-artifact@v4
        with:
          name: certificates
          path: certificates
      - name: Re-check every proof
        run: lollicert-verify certificates
