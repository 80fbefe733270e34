"""The asv suite. It uses the public API alone, so that it runs against older commits."""
