"""Events counted by the branch of the species tree that they happened on."""
