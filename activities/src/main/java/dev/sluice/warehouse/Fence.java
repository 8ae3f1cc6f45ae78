package dev.sluice.warehouse;

import dev.sluice.support.SluiceException;
import java.time.Duration;
import java.util.Set;

/**
 * Limits on a query from someone who may read tables, but nothing else on the machine or in the
 * project.
 *
 * @param rows the most that are delivered
 * @param visible the only tables and views that it may name; if empty, all
 */
public record Fence(Duration time, long rows, Set<TableName> visible) {
  public boolean shows(TableName name) {
    return !name.isHidden() && (visible.isEmpty() || visible.contains(name));
  }

  public static SluiceException refuse(String what) {
    return SluiceException.invalid("Only the tables can be read here, so " + what + " is refused.");
  }
}
