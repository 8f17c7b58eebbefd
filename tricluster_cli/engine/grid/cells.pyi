class Cells: ...  # used by `merger` alone
