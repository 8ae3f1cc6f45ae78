package dev.sluice.authoring;

import dev.sluice.pipeline.Library;
import dev.sluice.support.Disk;
import dev.sluice.support.Section;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.TypedTime;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A test of one model: given these rows of what it reads, it publishes those.
 *
 * @param at the interval that is built; if absent, the model sees every given row
 * @param given rows by the name of a model or a source. Whatever is not given is empty.
 * @param quarantined the rule that each rejected row breaks, if the test says
 */
public record UnitTest(
    String name,
    String place,
    TableName model,
    Map<String, String> vars,
    @Nullable TypedTime at,
    Map<String, Section> given,
    Section expect,
    @Nullable List<String> quarantined) {
  /** Reads every YAML file in the pipeline's {@code tests} folder. */
  public static List<UnitTest> readAll(Library library, String pipeline) {
    List<UnitTest> tests = new ArrayList<>();
    for (Path file : Disk.list(library.folder(pipeline).resolve("tests"))) {
      if (file.getFileName().toString().matches("[^.].*\\.ya?ml")) {
        Section.parse(pipeline + "/tests/" + file.getFileName(), Library.text(file))
            .entries()
            .forEach((name, test) -> tests.add(read(name, test)));
      }
    }
    return tests;
  }

  private static UnitTest read(String name, Section test) {
    test.allow("model", "vars", "at", "given", "expect", "quarantined");
    Map<String, String> vars = new TreeMap<>();
    test.get("vars").entries().forEach((variable, value) -> vars.put(variable, value.text()));
    return new UnitTest(
        name,
        test.place(),
        test.require("model").as(TableName::parse),
        vars,
        test.find("at").map(time -> time.as(TypedTime::new)).orElse(null),
        test.get("given").entries(),
        test.require("expect"),
        test.find("quarantined").map(Section::texts).orElse(null));
  }
}
