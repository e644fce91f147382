"""Past these sizes a file is refused."""

MAX_FILE_BYTES = 100 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_POSITIONS = 10_000_000  # rows × columns that the filled cells of one sheet span
MAX_COLUMNS = 16_384  # as in a spreadsheet

TOO_WIDE = (
    "its filled cells span more than 10 million positions, which is the limit. "
    "Look for a stray cell far below or to the right of the data, and delete it."
)
