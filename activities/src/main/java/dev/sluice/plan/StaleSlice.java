package dev.sluice.plan;

import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Window;
import java.util.List;

/** Some time of a table whose rows are not what a build would give now. */
public record StaleSlice(TableName table, Window span, List<Reason> reasons) {}
