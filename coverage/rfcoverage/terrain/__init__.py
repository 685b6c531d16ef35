"""Heights, clutter and radio-climatic zones along geodesics."""
