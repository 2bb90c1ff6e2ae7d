# Finds our packages, checks the config, and makes the plan of jobs that the rules look things up in.
import importlib.util
import sys
import time
from pathlib import Path

from snakemake.exceptions import WorkflowError

# The core is beside the workflow in a checkout, and around it in an installed package. Snakemake's own
# environment may have neither. A remote module has only its rules and scripts, and needs the package installed.
IS_REMOTE = not Path(workflow.snakefile).is_file()
if not IS_REMOTE:
    ROOT = Path(workflow.snakefile).resolve().parents[2]
elif installed := importlib.util.find_spec("geosss"):
    PACKAGE = Path(installed.origin).parent
    ROOT = PACKAGE / "paper" if (PACKAGE / "paper").is_dir() else PACKAGE.parents[1]
if IS_REMOTE and not (installed and (ROOT / "workflow").is_dir()):
    raise WorkflowError("As a remote module, this needs its package: pip install git+URL@TAG, with the module's own.")
sys.path[:0] = [str(folder) for folder in (ROOT / "workflow", ROOT / "src") if folder.is_dir()]

from geosss_workflow import WORKFLOW, undocumented
from geosss_workflow.claims.evidence import evidence_of
from geosss_workflow.claims.paper import load_claims
from geosss_workflow.claims.paper_numbers import paper_numbers
from geosss_workflow.claims.verdicts import Verdicts
from geosss_workflow.launch import IS_CHECKOUT, check_remote_source, forces_all, prepare_jobs, refuse_repeated_flags
from geosss_workflow.planning import resources as needs
from geosss_workflow.planning.catalogue import Catalogue, as_rst
from geosss_workflow.planning.departures import departures
from geosss_workflow.planning.forecast import forecast
from geosss_workflow.planning.left_out import samplers_left_out
from geosss_workflow.planning.plan import Plan, goal_finder
from geosss_workflow.planning.sections import Sections
from geosss_workflow.provenance.triggers import Triggers
from geosss_workflow.settings.config import load_config
from geosss_workflow.settings.studies import PAPER
from geosss_workflow.settling.settled import Settled
from geosss_workflow.specs.figures import Style
from geosss_workflow.stored import load_json

IS_MODULE = Path(workflow.basedir).resolve() != WORKFLOW
try:
    refuse_repeated_flags(sys.argv)
    if IS_REMOTE:
        check_remote_source(lambda name: workflow.source_path(f"../{name}"))
    # In place of `configfile:` and validate(): config/README.md says why. A host's config/config.yaml is not ours.
    SOURCES = undocumented.config_sources(workflow)
    config.update(load_config(config, *SOURCES, read_local=not IS_MODULE, host_makes_inputs=IS_MODULE))
    PLAN = Plan(config)
    CLAIMS = load_claims(WORKFLOW / "paper.yaml")
except ValueError as error:
    raise WorkflowError(str(error)) from None

RESULTS = PLAN.results
STYLE = Style.from_config(config["style"])
CATALOGUE = Catalogue(PLAN)
TRIGGERS = Triggers(workflow, rules, logger.info, IS_MODULE)
SECTIONS = Sections(workflow, rules, PLAN, logger.warning)
FIGURE_DATA = {}  # the tables that each figure's rule declares, for the page to link to
COMMAND = "snakemake" if IS_MODULE else "./run snakemake" if IS_CHECKOUT else "geosss paper"
STARTED = time.time()
prepare_jobs()
for sentence in samplers_left_out(PLAN, *config["experiments"]):
    logger.warning(sentence)


wildcard_constraints:
    study=r"[\w-]+",
    setting=r"fixed|[\w-]+=[^/]+",
    sampler=r"[\w-]+",
    code=r"\w+",
    cloud=r"[\w-]+",
