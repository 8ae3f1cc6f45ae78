package dev.sluice.temporal;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Timestamp;
import dev.sluice.pipeline.Cron;
import dev.sluice.pipeline.Schedule;
import dev.sluice.testing.Temporal;
import dev.sluice.workflow.Window;
import io.temporal.api.workflowservice.v1.ListScheduleMatchingTimesRequest;
import io.temporal.client.WorkflowOptions;
import io.temporal.client.schedules.ScheduleActionStartWorkflow;
import io.temporal.client.schedules.ScheduleClient;
import io.temporal.client.schedules.ScheduleHandle;
import io.temporal.client.schedules.ScheduleOptions;
import io.temporal.client.schedules.ScheduleSpec;
import io.temporal.serviceclient.WorkflowServiceStubs;
import io.temporal.serviceclient.WorkflowServiceStubsOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A real Temporal server takes what {@code check} takes, and finds the same times in it. */
class CronIT {
  /** It has both changes of the clocks, and is past, so its rules are settled. */
  private static final Window YEAR =
      Window.of(Instant.parse("2024-01-01T00:00:30Z"), Duration.ofDays(366));

  private static DevServer server;
  private static WorkflowServiceStubs service;

  @BeforeAll
  static void startServer(@TempDir Path folder) throws IOException {
    server = Temporal.startServer(folder, 0);
    service =
        WorkflowServiceStubs.newServiceStubs(
            WorkflowServiceStubsOptions.newBuilder().setTarget(server.note().address()).build());
  }

  @AfterAll
  static void stopServer() throws IOException {
    service.shutdownNow();
    server.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          0 6 * * SAT-SUN        | UTC
          0 6 * * 5-7            | UTC
          0 6 * * 7              | UTC
          0 6 * * mon-Sun        | UTC
          0 6 * * FRI-MON        | Pacific/Auckland
          0 6 * * FRI-TUE/2      | UTC
          0 6 * * 1/2            | UTC
          0 6 * * */3            | UTC
          0 0 1 NOV-FEB *        | UTC
          0 22-2 * * sun         | Asia/Kathmandu
          5/15 9-17/4 30-2 * *   | UTC
          1-59 0 31 * *          | UTC
          0 0 */10 */5 *         | UTC
          0 0 29 2 *             | UTC
          '  0  6 *\t* * '       | UTC
          @weekly                | UTC
          @MONTHLY               | Europe/Oslo
          @annually              | UTC
          30 2 * * *             | Europe/Oslo
          0,30 1-3 * * SUN       | Europe/Oslo
          30 1 * * SUN           | America/New_York
          30 2 * * SUN           | America/New_York
          0 * * MAR,NOV SUN      | America/New_York
          @daily                 | America/Santiago
          0 * * OCT SUN          | Europe/Oslo
          30 1 * * SUN           | Europe/London
          15 2 * * SUN           | Australia/Sydney
          0 22,23 * * THU        | Africa/Cairo
          0,30 0 * OCT SUN       | Atlantic/Azores
          """)
  void temporalTicksWhenAPeriodEnds(String cron, ZoneId zone) {
    Schedule schedule = checked(cron, zone);

    ScheduleHandle handle = create(Cron.expand(cron), zone);

    List<Instant> next = handle.describe().getInfo().getNextActionTimes();
    assertThat(next)
        .isNotEmpty()
        .isEqualTo(ticksAfter(schedule, next.get(0).minusSeconds(1)).limit(next.size()).toList());
    assertThat(matchingTimes(handle, YEAR)).containsExactlyElementsOf(ticksIn(YEAR, schedule));
    handle.delete();
  }

  /** Such a tick is harmless: like a trigger by hand, it runs the last period again. */
  @ParameterizedTest
  @CsvSource({"0 1 * * SUN, Europe/Oslo", "30 23 * * SAT, America/Santiago"})
  void temporalMayAddATickWhenTheClocksChange(String cron, ZoneId zone) {
    List<Instant> ticks = ticksIn(YEAR, checked(cron, zone));

    ScheduleHandle handle = create(Cron.expand(cron), zone);

    assertThat(matchingTimes(handle, YEAR))
        .containsAll(ticks)
        .hasSizeLessThanOrEqualTo(ticks.size() + 1);
    handle.delete();
  }

  @ParameterizedTest
  @CsvSource({
    "5/20 * * OCT SUN, Europe/London, 2024-10-27T01:00:00Z",
    "'15,45 2 * * SUN', Australia/Sydney, 2024-04-06T16:00:00Z"
  })
  void severalTicksInARepeatedHourInTheEastDifferForTwoHoursAtMost(
      String cron, ZoneId zone, Instant change) {
    Instant settled = change.plus(Duration.ofHours(2));
    Schedule schedule = checked(cron, zone);

    ScheduleHandle handle = create(Cron.expand(cron), zone);

    assertThat(matchingTimes(handle, YEAR))
        .filteredOn(time -> time.isBefore(change) || time.isAfter(settled))
        .containsExactlyElementsOf(
            ticksIn(YEAR, schedule).stream()
                .filter(time -> time.isBefore(change) || time.isAfter(settled))
                .toList());
    handle.delete();
  }

  private static Schedule checked(String cron, ZoneId zone) {
    Duration none = Duration.ZERO;
    return new Schedule(
        Schedule.checkCron(cron), null, none, zone, none, false, null, none, none, null);
  }

  private static List<Instant> ticksIn(Window window, Schedule schedule) {
    return ticksAfter(schedule, window.from()).takeWhile(window.to()::isAfter).toList();
  }

  private static Stream<Instant> ticksAfter(Schedule schedule, Instant time) {
    return Stream.iterate(time, each -> schedule.period(each).to()).skip(1);
  }

  private static ScheduleHandle create(String cron, ZoneId zone) {
    String id = UUID.randomUUID().toString();
    return ScheduleClient.newInstance(service)
        .createSchedule(
            id,
            io.temporal.client.schedules.Schedule.newBuilder()
                .setSpec(
                    ScheduleSpec.newBuilder()
                        .setCronExpressions(List.of(cron))
                        .setTimeZoneName(zone.getId())
                        .build())
                .setAction(
                    ScheduleActionStartWorkflow.newBuilder()
                        .setWorkflowType("Nothing")
                        .setOptions(
                            WorkflowOptions.newBuilder()
                                .setWorkflowId(id)
                                .setTaskQueue("nobody")
                                .build())
                        .build())
                .build(),
            ScheduleOptions.newBuilder().build());
  }

  private static List<Instant> matchingTimes(ScheduleHandle handle, Window window) {
    return service
        .blockingStub()
        .listScheduleMatchingTimes(
            ListScheduleMatchingTimesRequest.newBuilder()
                .setNamespace("default")
                .setScheduleId(handle.getId())
                .setStartTime(Timestamp.newBuilder().setSeconds(window.from().getEpochSecond()))
                .setEndTime(Timestamp.newBuilder().setSeconds(window.to().getEpochSecond()))
                .build())
        .getStartTimeList()
        .stream()
        .map(time -> Instant.ofEpochSecond(time.getSeconds()))
        .toList();
  }
}
