package dev.sluice.quality;

import dev.sluice.ledger.CheckResult;
import dev.sluice.ledger.Delivery;
import dev.sluice.pipeline.Check;
import java.time.Instant;
import java.util.List;
import java.util.Set;

/**
 * A check's result, before any override.
 *
 * @param intervals those that a failure is about; an override must cover them all
 * @param files those that are to blame, where the check can tell
 */
record Finding(CheckResult result, Set<Instant> intervals, List<Delivery> files) {
  static CheckResult result(
      Candidate candidate,
      String check,
      Check.Severity severity,
      double value,
      double limit,
      String detail,
      Instant now) {
    CheckResult.Status failure =
        severity == Check.Severity.BLOCK ? CheckResult.Status.FAILED : CheckResult.Status.WARNED;
    return new CheckResult(
        candidate.table(),
        check,
        severity,
        value <= limit ? CheckResult.Status.PASSED : failure,
        value,
        limit,
        detail,
        null,
        now);
  }
}
