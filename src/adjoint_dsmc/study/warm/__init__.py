"""On one machine, jobs start as forks of one warm process, which has loaded the libraries and the kernels.

A fresh Python takes over a second to do that, which is longer than many jobs work. Each job is still a process of its
own. Wherever there is no warm process, as on a cluster, a job loads what it needs itself.
"""
