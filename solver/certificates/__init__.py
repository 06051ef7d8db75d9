"""Evidence for the N that a result excludes: `writer` searches for it, and `checker` checks it."""
