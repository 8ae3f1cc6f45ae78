package dev.sluice.histories;

import dev.sluice.histories.Action.Command;
import dev.sluice.histories.Model.Kind;
import dev.sluice.histories.Query.Note;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Draws a change of the pipeline. Each method returns the command that takes it in. */
record Edits(Dice dice, Script script, SalesGenerator sales) {
  Command editSql() {
    int place = place(model -> model.kind() != Kind.BRONZE && model.kind() != Kind.LOOKUP);
    Model model = script.pipeline().model(place);
    script.write(script.pipeline().with(place, model.with(model.query().withHigherBonus())));
    return rebuildStale();
  }

  Command editLookup() {
    script.writeFees(sales.fees());
    script.add(new Action.Wait(PipelineFiles.FEES_REFRESH.plusMillis(100)));
    return rebuildStale();
  }

  /** Adds, retypes or drops a column. */
  Command editColumn() {
    int place = place(model -> model.name().startsWith("gold."));
    Model model = script.pipeline().model(place);
    Note old = model.query().note();
    Note note = dice.pick(Stream.of(Note.values()).filter(other -> other != old).toList());
    script.write(script.pipeline().with(place, model.with(model.query().with(note))));
    return old != Note.NONE && model.kind() != Kind.VIEW ? refresh(model) : rebuildStale();
  }

  Command refreshAny() {
    return refresh(script.pipeline().model(place(model -> model.kind() != Kind.VIEW)));
  }

  /** Also adds the rebuild, which must come before the old table is dropped. */
  Command renameModel() {
    int place = place(model -> true);
    Model model = script.pipeline().model(place);
    script.write(script.pipeline().with(place, model.named(model.name() + "_b")));
    script.add(rebuildStale());
    return Command.of("drop", model.name());
  }

  Command renameSource() {
    Pipeline old = script.pipeline();
    return repairAfter(old.named(old.name(), old.source() + "_b"));
  }

  Command renamePipeline() {
    Pipeline old = script.pipeline();
    return repairAfter(old.named(old.name() + "_b", old.source()));
  }

  Command rebuildStale() {
    return script.command("run").and("--stale");
  }

  private Command repairAfter(Pipeline renamed) {
    script.write(renamed);
    Command run = script.command("run", List.of(script.files.firstKey()));
    script.add(run.exiting(2).saying("sluice repair " + renamed.name()));
    return script.command("repair");
  }

  private Command refresh(Model model) {
    return script.command("run").and("--full-refresh", model.name());
  }

  private int place(Predicate<Model> suits) {
    List<Model> models = script.pipeline().models();
    return dice.pick(
        IntStream.range(0, models.size()).filter(i -> suits.test(models.get(i))).boxed().toList());
  }
}
