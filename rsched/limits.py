"""The sizes past which input is refused. docs/formats.md lists them."""

MAX_JOBS = 100_000
MAX_MACHINES = 1_000
MAX_CELLS = 5_000_000  # jobs × machines
MAX_TIME = 9 * 10**12  # in millionths, this still fits 64 bits
MAX_SPAN = 2**60  # machines × (latest release + every job's longest time), in ticks
MAX_ROWS = 2**20  # of a table, as in a spreadsheet
MAX_COLUMNS = 2**14
MAX_TABLE_CELLS = 20_000_000  # rows × columns, with those that are empty or left out
MAX_FILE_BYTES = 100 * 2**20
MAX_UNPACKED_BYTES = 400 * 2**20  # the contents of a workbook
MAX_CONFIG_BYTES = 2**20
MAX_CONFIG_DEPTH = 20
MAX_CONFIG_NODES = 100_000  # with every alias expanded
MAX_RUNS = 2_000_000
MAX_LEVELS = 10_000  # of one sweep
MAX_SCENARIOS = 10**7  # typical days on which one plan is run
MAX_THREADS = 1024  # of one solve
MAX_SECONDS = 10**7  # of a time limit
MAX_OFF_SPANS = 100_000  # breaks in one machine's own hours, until it could have done every job
MAX_ZONED_YEARS = 50  # from the first release to the end of the work, where hours follow summer time
