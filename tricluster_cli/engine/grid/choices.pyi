# used by `moves` alone
