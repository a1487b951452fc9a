"""Length-structured models for stocks that grow by moulting, after Siddeek et al. (2022), Fish. Res. 251:106304.

`data` describes what the models take and needs only numpy; the modules that build or fit a model import CasADi.
"""
