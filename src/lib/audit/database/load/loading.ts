import type { ArchiveReader } from "../../../archive/reader.js";
import type { CaptureCensus } from "./census.js";
import type { Site } from "./site.js";
import type { Stage } from "./stage.js";

/** One archive on its way into the database. */
export interface Loading {
  reader: ArchiveReader;
  epoch: string;
  sites: readonly Site[];
  census: CaptureCensus;
  stage: Stage;
}
