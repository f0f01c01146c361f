"""Replaying a month under two versions through a Celery worker, against importing that month."""

import subprocess
import sys
import time

from benchmarks import workload
from benchmarks.bench import command, installation, show, timed


def main() -> None:
    with installation() as folder:
        from catalogue import versions
        from catalogue.in_force import find_price_list
        from obracun import servers
        from workbench.tasks import resume_trials
        from workbench.trials.running import start_what_if

        def replay() -> None:
            trial = start_what_if(draft, workload.START.date(), workload.START.date())
            resume_trials()
            while trial.result is None:
                time.sleep(0.1)
                trial.refresh_from_db()

        command("import_lines", workload.write_lines(folder / "lines.csv", 5_000))
        usage = workload.write_usage(folder / "usage.csv", 1_000_000, 5_000)
        base = timed(lambda: command("import_usage", usage))
        show("import_usage", base, base, "import")
        draft = versions.create_draft(versions.newest_version(find_price_list()).document)
        with servers.running(broker=True), subprocess.Popen([sys.executable, "-m", "obracun", "worker"]) as worker:
            try:
                show("what-if, with the worker's start", timed(replay), base, "import")
            finally:
                worker.terminate()


if __name__ == "__main__":
    main()
