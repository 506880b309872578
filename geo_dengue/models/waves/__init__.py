"""This package follows invasion fronts along a line (Takahashi 2004; Yamashita 2018).

Without dimensions, the adults M and the aquatic stage A obey::

    M_t = M_xx − w M_x + (γ/k) A (1 − M) − μ1 M
    A_t = k (1 − A) M − (μ2 + γ) A

The drift w is ν in the first model, and 2νM in the second.
"""
