from fapcore.proofs.learning import *
