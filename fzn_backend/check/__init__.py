"""The solution checker. It shares no code with the solver, and so can serve as its oracle.

Public: `verify.Verifier`, `meanings.meaning` and the exceptions in `errors`. The rest is internal.
"""
