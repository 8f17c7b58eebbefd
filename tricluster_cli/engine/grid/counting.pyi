# used by `model` and `cuts` alone
