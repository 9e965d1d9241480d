"""Hands a job to the library."""

from adjoint_dsmc.study.worker import perform

perform(snakemake)  # type: ignore[name-defined]  # noqa: F821
