"""The CF conventions, as the IOOS compliance checker reads them."""

from compliance_checker.runner import CheckSuite


def cf_complaints(path):
    """Return the errors and the warnings."""
    suite = CheckSuite()
    suite.load_all_available_checkers()
    with suite.load_dataset(str(path)) as dataset:
        groups, crashes = suite.run_all(dataset, ["cf:1.11"])["cf:1.11"]
    assert groups
    assert not crashes, path
    return [message for group in groups if group.weight > 1 for message in group.msgs]
