class Profiles: ...  # used by `model` alone
