"""Poles and residues of a frame with known modes and a few device nodes, in O(n^2).

Mode j obeys d_j(s) q_j = -load_j - shape_j . w, where d_j = s^2 + c_j s + k_j, and w holds the
devices' forces on the floors that they touch. Summing the modes leaves a small matrix F(s) in u:
those floors and the devices' nodes. The mode nearest to s stays in it as a first row, so that F is
smooth there. The poles are the roots of det F times the other modes' d_j, and Aberth's iteration
finds them all at once from the bare frame's. Masses are in units of the frame's total.
"""
