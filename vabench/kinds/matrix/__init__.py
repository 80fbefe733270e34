"""A family of test matrices, to be factored as QR."""
