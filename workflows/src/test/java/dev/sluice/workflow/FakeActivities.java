package dev.sluice.workflow;

import static java.util.stream.Collectors.joining;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/** A pipeline of two branches, a -> b and c, whose tasks do what a test tells them. */
final class FakeActivities implements RunActivities, BackfillActivities, AlertActivities {
  final AtomicInteger missedDeadlines = new AtomicInteger();
  final AtomicInteger looksUntilTheFileComes = new AtomicInteger();
  final List<String> published = new CopyOnWriteArrayList<>();
  final Set<String> blocked = ConcurrentHashMap.newKeySet();
  final AtomicInteger conflicts = new AtomicInteger();
  final AtomicInteger builds = new AtomicInteger();
  final AtomicInteger mostAtOnce = new AtomicInteger();
  final List<Window> planned = new CopyOnWriteArrayList<>();
  volatile int storedFiles = 1;
  volatile int pageSize = 100;
  private final AtomicInteger open = new AtomicInteger();

  @Override
  public Page planBackfill(BackfillRequest request, int limit) {
    List<Window> days =
        Stream.iterate(
                request.range().from(),
                request.range()::contains,
                day -> day.plus(1, ChronoUnit.DAYS))
            .map(day -> Window.of(day, Duration.ofDays(1)))
            .toList();
    List<Window> rest = days.stream().skip(pageSize).toList();
    return new Page(
        days.stream().limit(pageSize).toList(),
        rest.stream().reduce(Window::span).orElse(null),
        rest.size(),
        false,
        false);
  }

  @Override
  public TickPlan planTick(Work work, Instant time, Instant since) {
    Window day = Window.of(Instant.parse("2025-01-01T00:00:00Z"), Duration.ofDays(1));
    return new TickPlan(
        day,
        time.plusSeconds(60),
        time.plusSeconds(3600),
        Duration.ofMinutes(1),
        time.plusSeconds(600),
        null,
        false);
  }

  @Override
  public void sendAlerts() {
    throw Problem.failure(Problem.FAILED, "The channel is down");
  }

  @Override
  public void missDeadline(String pipeline, Window window, Instant deadline) {
    missedDeadlines.incrementAndGet();
  }

  @Override
  public void failTick(String pipeline, String message) {
    throw new AssertionError(message);
  }

  @Override
  public RunPlan plan(RunRequest request) {
    planned.add(request.window());
    mostAtOnce.accumulateAndGet(open.incrementAndGet(), Math::max);
    return new RunPlan(
        new Run("run", request, "", Map.of()),
        List.of(table("a"), table("b", "a"), table("c")),
        false);
  }

  private static Task table(String name, String... after) {
    return new Task(name, Task.Kind.TABLE, "Silver", List.of(after), false, null);
  }

  @Override
  public Downloaded download(Run run) {
    return new Downloaded(storedFiles, true, null);
  }

  @Override
  public void fetchReference(Run run, String task) {
    published.add(task);
  }

  @Override
  public void view(Run run, String view) {
    published.add(view);
  }

  @Override
  public StagedTable build(Run run, String table) {
    builds.incrementAndGet();
    return new StagedTable(table, null, run.window(), Map.of(), 0, null);
  }

  @Override
  public GateResult gate(Run run, String table, StagedTable staged) {
    if (blocked.contains(table + " " + run.window().label())) {
      throw Problem.failure(Problem.BLOCKED, "Check failed on " + table);
    }
    if (conflicts.getAndDecrement() > 0) {
      return GateResult.STALE;
    }
    published.add(table + " " + run.window().label());
    return GateResult.PUBLISHED;
  }

  @Override
  public RunResult finish(Run run, List<Problem> problems) {
    open.decrementAndGet();
    return new RunResult(
        problems.stream().map(Problem::outcome).reduce(Outcome.DONE, Outcome::worse),
        problems.stream().map(Problem::message).collect(joining()),
        looksUntilTheFileComes.decrementAndGet() > 0 ? 1 : 0,
        noteFailure(),
        true,
        null);
  }
}
