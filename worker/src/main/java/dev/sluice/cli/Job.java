package dev.sluice.cli;

import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;

/** The backfill that a command asks for. */
record Job(Work work, Window range, int parallel, boolean newestFirst) {}
