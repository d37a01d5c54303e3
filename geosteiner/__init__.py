"""Plan fibre, heat and gathering networks on real maps.

The names in `__all__` are the public interface. Every submodule is private.
"""
