"""`certify`: the search that writes a certificate. Nothing here is trusted."""
