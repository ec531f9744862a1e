"""Plain data: trees as parallel arrays in preorder, and the answers about them."""
