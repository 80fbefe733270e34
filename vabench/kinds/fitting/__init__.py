"""What the kinds share on which methods make fits."""
