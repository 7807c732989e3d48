"""`tmdi check`."""

from tmdi.cli import shared


def check(path: shared.StudyFile, as_json: shared.Json = False) -> None:
    """Say what was understood of a study and its files. Nothing long is computed."""
    from tmdi.errors import located, warn
    from tmdi.io import input_documents
    from tmdi.jobs.study_parts import input_warnings
    from tmdi.report import understood

    with shared.job("check", as_json, None) as job:
        study = job.open(path)
        with located(path):
            warn(input_warnings(study))
            words = {"shaking": understood.shaking(study), "limits": understood.limits(study)}
            report = list(understood.check_report(study))
        job.deliver(
            study,
            None,
            document=lambda: input_documents.understood(study) | words,
            table=None,
            report=report,
        )
