"""Length-structured models for stocks that grow by moulting. CasADi is imported only when one is fitted."""
