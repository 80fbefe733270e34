"""The scripts of `make bench`, and in tracked/ the asv suite."""
