package dev.sluice.task;

import dev.sluice.api.Interval;
import dev.sluice.api.Settings;
import dev.sluice.api.TaskType;
import dev.sluice.export.Exporter;
import dev.sluice.pipeline.Action;
import dev.sluice.plugin.Call;
import dev.sluice.source.Places;
import dev.sluice.support.Json;
import dev.sluice.support.Scratch;
import dev.sluice.warehouse.Dialect;
import dev.sluice.workflow.Window;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The tasks that go through an extension: a plug-in's own, and exports. */
public record ExtensionEffects(Places places, Dialect dialect, Exporter exporter, Scratch scratch) {
  private interface Work {
    @Nullable Object run(Function<@Nullable Window, Call> calls);
  }

  Effect.Start prepare(TaskCall call, Action.Plugin step) {
    Settings settings = step.use().render(call.scope(), call.pipeline(), dialect);
    Call.Surroundings around = surroundings(call);
    TaskType type = (TaskType) around.plugins().require(step.use().declared());
    return start(
        call,
        around,
        calls -> {
          Call context = calls.apply(call.pipeline().isJob() ? null : call.run().window());
          String json = context.run(type, () -> Json.writeRecord(type.run(settings, context)));
          return Json.readValue(json);
        });
  }

  Effect.Start prepare(TaskCall call, Action.Export step) {
    Call.Surroundings around = surroundings(call);
    return start(
        call,
        around,
        calls ->
            exporter.export(
                new Exporter.Request(
                    call.run(),
                    call.pipeline(),
                    call.name(),
                    step,
                    around.plugins(),
                    call.secrets(),
                    calls)));
  }

  private Call.Surroundings surroundings(TaskCall call) {
    return places.surroundings(call.run(), call.pipeline(), call.name(), List.of());
  }

  private Effect.Start start(TaskCall call, Call.Surroundings around, Work work) {
    Queue<String> logged = new ConcurrentLinkedQueue<>();
    ZoneId zone = call.pipeline().cadence().zone();
    return transcript ->
        new ThreadEffect(
            call,
            transcript,
            logged,
            cancelWith -> {
              try (Scratch own = scratch.child()) {
                Object output =
                    work.run(
                        window ->
                            new Call(
                                around,
                                window == null
                                    ? null
                                    : new Interval(window.from(), window.to(), zone),
                                Map.of(),
                                own,
                                call.secrets(),
                                logged::add));
                return output == null ? Effect.Result.done(null) : call.done(output);
              }
            });
  }
}
