"""Benches mutants of the reference controller on the chute, until one check fails."""

from linkrig.firmware_interface.reference.controller import ReferenceController
from tests.hil.benches import benched, loaded

CRASHES = "it crashes"


def _status(controller):
    return controller.command, controller.state, controller.faults


class Recorder:
    """A reference controller that keeps each call made to it, and its status afterwards."""

    def __init__(self):
        self.calls, self._controller = [], ReferenceController()

    def __getattr__(self, name):
        member = getattr(self._controller, name)

        def call(*arguments):
            returned = member(*arguments)
            self.calls.append((name, arguments, _status(self._controller)))
            return returned

        return call if callable(member) else member


class Trial:
    """A mutant that answers a scenario's recorded calls as the reference did is spared the run.

    The scenario that caught the last mutant is tried first on the next, which is its neighbour in the code.
    """

    def __init__(self):
        scenarios = (each for each in loaded().scenarios.values() if each.commands is None)
        self._order = sorted(scenarios, key=lambda each: each.duration)
        self._calls = {}

    def caught_by(self, make_controller):
        """The name of the first check that fails, `CRASHES`, or None if the whole suite passes."""
        for index, scenario in enumerate(self._order):
            try:
                if self._answers_alike(make_controller(), scenario):
                    continue
                result = benched(make_controller(), scenario)
            except (AttributeError, TypeError):
                return CRASHES
            if failed := [check.name for check in result.checks if not check.passed]:
                self._order.insert(0, self._order.pop(index))
                return failed[0]
        return None

    def _answers_alike(self, controller, scenario):
        if scenario.name not in self._calls:
            recorder = Recorder()
            assert benched(recorder, scenario).passed
            self._calls[scenario.name] = recorder.calls
        for name, arguments, status in self._calls[scenario.name]:
            getattr(controller, name)(*arguments)
            if _status(controller) != status:
                return False
        return True
