"""Other costs than the T-count, and another gate set.

`orders.py` drives the walks of `t_depth.py` and `cx_count.py`.
"""
