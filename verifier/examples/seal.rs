//! Rewrites the digests of certificates that were edited by hand.

fn main() -> std::io::Result<()> {
    std::env::args_os().skip(1).try_for_each(|path| {
        let sealed = lollicert_verify::seal(&std::fs::read_to_string(&path)?);
        std::fs::write(&path, sealed)
    })
}
