package dev.sluice.quality;

import com.google.common.collect.Comparators;
import com.google.common.collect.EvictingQueue;
import dev.sluice.ledger.Account;
import dev.sluice.ledger.Delivery;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RawFile;
import dev.sluice.pipeline.Check;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.source.RecordLoader;
import dev.sluice.support.Scratch;
import dev.sluice.support.Words;
import dev.sluice.workflow.Window;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The checks on how much a source's files hold. Each has a result only where it finds something.
 */
record VolumeChecks(Ledger ledger, RecordLoader loader, Scratch scratch, Clock clock) {
  private static final int FILES_SHOWN = 3;
  private static final int EARLIER_INTERVALS = 48;
  private static final int FEWEST_TO_COMPARE = 3;

  /** Below this many records, a tenth is a matter of chance. */
  private static final int FEWEST_USUAL_RECORDS = 50;

  private static final int FALL = 10;

  /** A larger file is not opened to see whether it holds only white space. */
  private static final int LONGEST_BLANK = 256;

  List<Finding> run(Candidate candidate, Screening screening) {
    if (candidate.model().sources().isEmpty()) {
      return List.of();
    }
    Optional<Finding> empty =
        candidate.pipeline().hasDrop()
            ? emptyDrops(candidate, screening)
            : empty(candidate, screening);
    return Stream.concat(empty.stream(), fallen(candidate, screening, empty.isPresent()).stream())
        .toList();
  }

  /**
   * A file with nothing in it was cut off, if it should have a header or replaces one that had
   * records. Otherwise it may be a quiet day, and one with a header alone may be a correction, so
   * those only warn.
   */
  private Optional<Finding> empty(Candidate candidate, Screening screening) {
    if (screening.accounts().values().stream().allMatch(account -> account.read() > 0)) {
      return Optional.empty();
    }
    Pipeline pipeline = candidate.pipeline();
    Map<Delivery, Account> before =
        ledger.accounts().in(pipeline.name(), candidate.table(), candidate.window());
    List<RawFile> cutOff = new ArrayList<>();
    List<String> blocking = new ArrayList<>();
    List<String> warning = new ArrayList<>();
    for (RawFile file : ledger.files().in(pipeline.name(), candidate.window())) {
      if (!file.isStored() || !Account.NONE.equals(screening.accounts().get(file.delivery()))) {
        continue;
      }
      Account earlier = before.get(file.delivery());
      long had = earlier == null ? 0 : earlier.read();
      boolean blank = loader.isBlank(pipeline.name(), file, scratch);
      String words =
          file.name()
              + (blank ? " is empty" : " has no records")
              + (had > 0
                  ? ", and the file that it replaces had " + Words.count(had, "record")
                  : "");
      // One that was published empty holds up no rebuild.
      if (blank
          && (had > 0
              || (earlier == null
                  && !pipeline.source(file.delivery().source()).format().allowsBlankFile()))) {
        cutOff.add(file);
        blocking.add(had > 0 ? words : words + ", without even a header");
      } else if (had > 0 || (blank && earlier == null)) {
        warning.add(words);
      }
    }
    return ofEmptyFiles(candidate, cutOff, blocking, warning);
  }

  /** The same for dropped files, of which the account knows only the sum. */
  private Optional<Finding> emptyDrops(Candidate candidate, Screening screening) {
    Pipeline pipeline = candidate.pipeline();
    List<RawFile> cutOff =
        ledger.files().in(pipeline.name(), candidate.window()).stream()
            .filter(
                file ->
                    file.isStored()
                        && file.size() < LONGEST_BLANK
                        && screening.accounts().containsKey(file.delivery()))
            .filter(
                file ->
                    !pipeline.source(file.delivery().source()).format().allowsBlankFile()
                        || ledger
                                .dropped()
                                .mostBytes(pipeline.name(), file.delivery().source(), file.name())
                            > file.size())
            .filter(file -> loader.isBlank(pipeline.name(), file, scratch))
            .toList();
    return ofEmptyFiles(
        candidate,
        cutOff,
        cutOff.stream().map(file -> file.name() + " is empty").toList(),
        List.of());
  }

  private Optional<Finding> ofEmptyFiles(
      Candidate candidate, List<RawFile> cutOff, List<String> blocking, List<String> warning) {
    List<String> details = blocking.isEmpty() ? warning : blocking;
    return details.isEmpty()
        ? Optional.empty()
        : Optional.of(
            new Finding(
                Finding.result(
                    candidate,
                    Check.EMPTY_FILE,
                    blocking.isEmpty() ? Check.Severity.WARN : Check.Severity.BLOCK,
                    details.size(),
                    0,
                    Words.some(details, FILES_SHOWN, "; "),
                    clock.instant()),
                cutOff.stream().map(file -> file.delivery().interval()).collect(Collectors.toSet()),
                cutOff.stream().map(RawFile::delivery).toList()));
  }

  /**
   * Compares each file with the quiet end of those before it, so that nights and weekends raise no
   * warning. A file with no records is left out where those have been reported already.
   */
  private Optional<Finding> fallen(
      Candidate candidate, Screening screening, boolean emptyIsReported) {
    Pipeline pipeline = candidate.pipeline();
    Window first = pipeline.cadence().intervalAt(candidate.window().from());
    Instant since =
        Comparators.max(
            Window.ALWAYS.from(),
            first
                .from()
                .minus(Duration.between(first.from(), first.to()).multipliedBy(EARLIER_INTERVALS)));
    SortedMap<Delivery, Account> all =
        new TreeMap<>(
            ledger
                .accounts()
                .in(
                    pipeline.name(),
                    candidate.table(),
                    new Window(since, candidate.window().to())));
    all.putAll(screening.accounts());
    List<String> details = new ArrayList<>();
    for (Source.Files source : pipeline.sources(Source.Files.class)) {
      Queue<Long> earlier = EvictingQueue.create(EARLIER_INTERVALS);
      all.forEach(
          (delivery, account) -> {
            if (delivery.source().equals(source.name())) {
              long quiet =
                  earlier.size() < FEWEST_TO_COMPARE
                      ? 0
                      : earlier.stream()
                          .sorted()
                          .skip(earlier.size() / FALL)
                          .findFirst()
                          .orElse(0L);
              if (screening.accounts().containsKey(delivery)
                  && (account.read() > 0 || !emptyIsReported)
                  && quiet >= FEWEST_USUAL_RECORDS
                  && account.read() * FALL < quiet) {
                details.add(
                    "%s has %s, far fewer than the usual %s or more"
                        .formatted(
                            pipeline
                                .cadence()
                                .intervalAt(delivery.interval())
                                .label(pipeline.cadence().zone()),
                            Words.count(account.read(), "record"),
                            Words.number(quiet)));
              }
              earlier.add(account.read());
            }
          });
    }
    return details.isEmpty()
        ? Optional.empty()
        : Optional.of(
            new Finding(
                Finding.result(
                    candidate,
                    Check.FEW_RECORDS,
                    Check.Severity.WARN,
                    details.size(),
                    0,
                    Words.some(details, FILES_SHOWN, "; "),
                    clock.instant()),
                Set.of(),
                List.of()));
  }
}
