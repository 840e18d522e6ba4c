"""Print measurements beside their goals."""


class Goals:
    missed = False

    def at_least(self, what, value, goal):
        self._report(what, value, f"at least {goal}", value >= goal)

    def at_most(self, what, value, goal):
        self._report(what, value, f"at most {goal}", value <= goal)

    def _report(self, what, value, goal, met):
        print(f"  {what}: {value:.3g} ({goal}){'' if met else '  MISSED'}", flush=True)
        self.missed |= not met
