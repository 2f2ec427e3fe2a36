"""The two ways to run a Stan program: CmdStan, and the embedded interpreter."""
