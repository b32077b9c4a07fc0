"""The paper's constructive algorithms."""
