"""The commands of `cigam`. They import the library only once they run, so that help is instant."""
