package dev.sluice.ledger;

import dev.sluice.pipeline.Check;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * How a staged table fared in a check.
 *
 * @param detail the value in words
 * @param reason why the failure was accepted, if it was
 */
public record CheckResult(
    String table,
    String check,
    Check.Severity severity,
    Status status,
    double value,
    double threshold,
    String detail,
    @Nullable String reason,
    Instant checkedAt) {

  /** Only {@code FAILED} blocks. */
  public enum Status {
    PASSED,
    WARNED,
    FAILED,
    ACCEPTED
  }

  public CheckResult accepted(String why) {
    return new CheckResult(
        table, check, severity, Status.ACCEPTED, value, threshold, detail, why, checkedAt);
  }

  public boolean blocks() {
    return status == Status.FAILED;
  }
}
