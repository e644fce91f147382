// Each module draws one part of the page from the state, and edits the state in answer to the organiser.

import { setUpActions } from "./actions.js";
import { setUpDownloads } from "./downloads.js";
import { setUpFields } from "./fields.js";
import { setUpFiles } from "./files.js";
import { setUpPlacements } from "./placements.js";
import { setUpPreview } from "./preview.js";
import { setUpReading } from "./reading.js";
import { setUpResult } from "./result.js";
import { setUpRules } from "./rules.js";
import { resumeSearch } from "./search.js";
import { setUpSeats } from "./seats.js";
import { setUpStart } from "./start.js";
import { editDraft } from "./state.js";

setUpPreview();
setUpStart();
setUpFiles();
setUpReading();
setUpFields();
setUpSeats();
setUpRules();
setUpActions();
setUpResult();
setUpPlacements();
setUpDownloads();
resumeSearch();
editDraft();
