"""The median loss over a smooth earth that the NTIA Handbook of Radio Wave Propagation Loss plots."""
