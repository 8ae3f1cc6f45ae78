package dev.sluice.plan;

import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Marks;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Schedule;
import dev.sluice.workflow.BackfillActivities;
import dev.sluice.workflow.BackfillRequest;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Works out what a tick of a schedule is to run. */
public record TickPlanner(Ledger ledger, Planner planner, Clock clock) {
  /**
   * Returns where catching up starts: where it is asked to, else where pipeline.yaml says, else
   * where it started before. Applying a schedule again thus forgets no gap.
   */
  public Instant since(Pipeline pipeline, @Nullable Instant asked) {
    Marks marks = ledger.marks();
    String name = "scheduled-since/" + pipeline.name();
    Instant given = asked != null ? asked : pipeline.schedule().start();
    if (given != null) {
      marks.put(name, given.toString());
    }
    return Instant.parse(
        marks.putIfAbsent(name, pipeline.cadence().floor(clock.instant()).toString()));
  }

  public BackfillActivities.TickPlan plan(
      Work work, Instant time, @Nullable Instant givenSince, boolean indexed) {
    Pipeline pipeline = planner.check(work);

    Schedule schedule = pipeline.schedule();
    Window period = schedule.period(time);
    if (pipeline.isJob()) {
      return planJob(schedule, time, indexed);
    }
    Window own = schedule.windowOf(period.from(), pipeline.cadence());
    Instant startAt = period.from().plus(schedule.delay());

    Instant lackingFrom =
        !schedule.catchUp() ? own.from() : givenSince != null ? givenSince : since(pipeline, null);
    Instant absentFrom = own.from().minus(pipeline.timing().grace()).minus(schedule.recheck());
    // With a delay longer than the period, the ticks before this one have not started yet.
    Instant end =
        Collections.min(
            List.of(
                own.from(),
                schedule
                    .windowOf(
                        schedule.period(time.minus(schedule.delay())).from(), pipeline.cadence())
                    .to()));
    Instant first = Collections.min(List.of(pipeline.cadence().floor(lackingFrom), absentFrom));
    BackfillRequest catchUp = null;
    if (first.isBefore(end)) {
      Work behind =
          work.catchingUp(new Work.CatchUp(pipeline.cadence().floor(lackingFrom), absentFrom));
      catchUp =
          new BackfillRequest(
              behind, new Window(first, end), BackfillRequest.DEFAULT_PARALLEL, true, null);
    }

    // A trigger by hand, between two ticks, has no deadline of its own.
    boolean onSchedule = Duration.between(period.from(), time).toSeconds() < 60;
    Instant deadline =
        schedule.deadline() == null || !onSchedule ? null : period.from().plus(schedule.deadline());
    Instant nextStart = period.to().plus(schedule.delay());
    return new BackfillActivities.TickPlan(
        own,
        onSchedule ? startAt : time,
        deadline != null && deadline.isAfter(nextStart) ? deadline : nextStart,
        schedule.poll(),
        deadline,
        catchUp == null || planner.page(catchUp, 1, false).windows().isEmpty() ? null : catchUp,
        indexed,
        clock.instant().isBefore(period.to()),
        pipeline.cadence().count(own) > 1);
  }

  /** A tick of a pipeline with a drop source runs what has arrived, whenever that was. */
  public BackfillActivities.TickPlan planDrops(
      Pipeline pipeline, Window due, Instant time, boolean indexed) {
    BackfillActivities.TickPlan once = planJob(pipeline.schedule(), time, indexed);
    return new BackfillActivities.TickPlan(
        due,
        once.startAt(),
        once.waitUntil(),
        once.poll(),
        once.deadline(),
        null,
        indexed,
        once.latest(),
        pipeline.cadence().count(due) > 1);
  }

  /** Each tick of a job is one new run. It looks once, and catches nothing up. */
  private BackfillActivities.TickPlan planJob(Schedule schedule, Instant time, boolean indexed) {
    Window period = schedule.period(time);
    Instant startAt = time.equals(period.from()) ? time.plus(schedule.delay()) : time;
    return new BackfillActivities.TickPlan(
        Window.moment(time),
        startAt,
        startAt,
        schedule.poll(),
        schedule.deadline() == null ? null : time.plus(schedule.deadline()),
        null,
        indexed,
        clock.instant().isBefore(period.to()),
        false);
  }
}
