class Pairs: ...  # used by `merger` alone
