package dev.sluice.console;

import dev.sluice.pipeline.Chart;
import dev.sluice.status.JsonOutput;
import dev.sluice.status.JsonWriter;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.workflow.Window;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A chart with its rows, or with the reason why it has none.
 *
 * @param window the time that a time axis spans, if it is not {@link Window#ALWAYS}
 */
public record Panel(Chart chart, Answer answer, String trouble, Window window) {
  /** More than a day of minutes, and few enough to draw at once. */
  private static final int MOST_POINTS = 3000;

  static Panel of(Questions questions, Chart chart, Window window) {
    try {
      return new Panel(chart, questions.ask(chart.sql(), MOST_POINTS), "", window);
    } catch (SluiceException e) {
      Matcher missing = Pattern.compile("^There is no table ([\\w.]*\\w)").matcher(e.getMessage());
      String trouble =
          !missing.find()
              ? e.getMessage()
              : missing.group(1)
                  + (questions.isRestricted()
                      ? " is not among the tables that this console may show."
                      : " has not been built yet. Run its pipeline first.");
      return new Panel(chart, new Answer(List.of(), List.of(), false), trouble, window);
    }
  }

  public boolean isDrawn() {
    return chart.kind() != Chart.Kind.TABLE && chart.kind() != Chart.Kind.NUMBERS;
  }

  public Map<String, @Nullable Object> json() {
    boolean bounded = !window.equals(Window.ALWAYS);
    Map<String, @Nullable Object> json =
        JsonOutput.object(
            "id",
            chart.id(),
            "title",
            chart.title(),
            "chart",
            Values.label(chart.kind()),
            "from",
            bounded ? window.from() : null,
            "to",
            bounded ? window.to() : null,
            "error",
            trouble.isEmpty() ? null : trouble);
    json.putAll(answer.json());
    return json;
  }

  public String data() {
    return JsonWriter.json(json());
  }
}
