package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.JobPipeline;
import dev.sluice.testing.Project;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What {@code check} refuses in a job's graph, and {@code run} in its variables. */
class GraphMistakesTest {
  @TempDir Path temp;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          b: {command: [echo, "{{ output('aa') }}"]}                          | aa
          b: {command: [echo, "{{ output('b') }}"]}                           | cycle
          b: {command: [echo, "{{ item }}"]}                                  | for_each
          b: {command: [echo], trigger_rule: one_failed}                      | can never fire
          b: {command: [echo], depends_on: a, trigger_rule: all_skipped}      | a is never skipped
          b: {command: [echo], depends_on: a, trigger_rule: all_sucess}       | all_success
          b: {command: [echo, "{{ output('a') }}"], trigger_rule: always}     | Use all_done
          b: {command: [echo], when: "output('a') >"}                         | not a valid expression
          b: {command: [echo], when: "var('nope')"}                           | nope
          b: {command: [echo], max_parallel: 2}                               | needs a for_each
          b: {command: [echo], depends_on_past: true}                         | a job has no interval
          b: {command: [echo], sql: select 1}                                 | needs either
          b: {approval: Go, retries: 2}                                       | retries
          b: {sql: "select 'x{{ output('a') }}'"}                             | inside quotes
          b: {sql: selec 1 from}                                              | must be one SELECT
          b: {sql: delete from gold.orders}                                   | must be one SELECT
          b: {sql: select 1, database: "mysql://host/name"}                   | postgresql://
          b: {http: "localhost/{{ ds }}"}                                     | http://
          b: {command: [echo], for_each: "3"}                                 | range(3)
          b: {pipeline: nowhere}                                              | nowhere
          b: {pipeline: job}                                                  | job
          b: {sql: "select * from {{ ref('gold.nope') }}"}                    | gold.nope
          """)
  void aMistakeIsNamedWithItsPlace(String task, String words) throws IOException {
    Project project = new Project(temp);
    JobPipeline.in(project, "job", "tasks:\n  a: {command: ['true']}\n  " + task);

    Project.Result result = project.sluice("check", "job").exits(2);

    assertThat(result.out() + result.err()).contains(words, "pipeline.yaml");
  }

  @ParameterizedTest
  @CsvSource({
    "region=asia, 'Choose from: eu, us'",
    "count=1.5, not a whole number",
    "day=2025-02-30, not a date",
    "count=2, 'day'"
  })
  void aWrongOrMissingVariableStartsNoRun(String given, String words) throws IOException {
    JobPipeline job =
        JobPipeline.in(
            new Project(temp),
            "job",
            """
            vars:
              region: {default: eu, choices: [eu, us]}
              count: {default: 1, type: integer}
              day: {type: date}
            tasks: {a: {command: [touch, ran]}}
            """);

    assertThat(job.run("--var", given).exits(2).err()).contains(words);
    assertThat(temp.resolve("ran")).doesNotExist();
  }
}
