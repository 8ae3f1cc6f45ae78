package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.support.Json;
import dev.sluice.testing.FeedServer;
import dev.sluice.testing.JobPipeline;
import dev.sluice.testing.Postgres;
import dev.sluice.testing.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What passes from one task to another stays data. */
class OutputsIT {
  private static final String AWKWARD =
      "it's \"$(touch pwned)\" `touch pwned` {{ 7*7 }} \\ ; -- é&x=1";

  private Project project;

  @BeforeEach
  void project(@TempDir Path temp) throws IOException {
    project = new Project(temp);
    project.write("value.json", Json.writeRecord(Map.of("text", AWKWARD, "n", 3)));
  }

  private JobPipeline job(String tasks) throws IOException {
    return JobPipeline.in(
        project,
        "job",
        "tasks:\n"
            + ("give: {command: [sh, -c, 'cp value.json $SLUICE_OUTPUT']}\n" + tasks).indent(2));
  }

  @Test
  void noShellTemplateOrSqlReadsAnOutput() throws IOException {
    project.write(
        "sql/job/gold/kept.sql",
        "{{ config(materialized='table') }}\n"
            + "select {{ output('give').text }} as text, {{ output('give').n }} + 1 as n");
    JobPipeline job =
        job(
            """
            shell:
              command:
                - sh
                - -c
                - |
                  printf '%s\\n' {{ output('give').text }} "{{ output('give').text }}" '{{ output('give').text }}' > shell
            query: {sql: "select text, n from {{ ref('gold.kept') }} where text = {{ output('give').text }}"}
            argument: {command: [sh, -c, 'printf "%s\\n" "$0" "$1" > argument', "{{ output('query')[0].text }}", "{{ output('query')[0].n }}"]}
            """);

    job.run().exits(0);

    assertThat(job.lines("shell")).containsExactly(AWKWARD, AWKWARD, AWKWARD);
    assertThat(job.lines("argument")).containsExactly(AWKWARD, "4");
    assertThat(project.folder.resolve("pwned")).doesNotExist();

    project.write("value.json", "{\"text\": \"new\", \"n\": 9}");
    job.run().exits(0);
    assertThat(project.value("select * from gold.kept")).isEqualTo("new|10");
    assertThat(job.runs()).hasSize(2);
  }

  @Test
  void quotesAndCommentsAroundAnOutputDoNotMakeItCode() throws IOException {
    JobPipeline job =
        job(
            """
            quoted: {sql: "select '{{ output('give').text }}' as text -- it's {{ output('give').text }}"}
            shell: {command: [sh, -c, "# don't\\nprintf '%s' {{ output('quoted')[0].text }} > shell"]}
            sum: {command: [bash, -c, "echo $(( {{ output('give').n }} + 1 )) > sum"]}
            unsafe: {command: [bash, -c, "echo $(( {{ output('give').text }} + 1 ))"]}
            """);

    assertThat(job.run().exits(1).err()).contains("cannot be quoted safely");

    assertThat(job.lines("shell")).containsExactly(AWKWARD);
    assertThat(job.lines("sum")).containsExactly("4");
    assertThat(project.folder.resolve("pwned")).doesNotExist();
  }

  @Test
  void aNullIsAValueAndAMisspeltFieldIsNot() throws IOException {
    JobPipeline job =
        job(
            """
            off: {command: ['true'], when: 'false'}
            empty: {sql: "select {{ output('off') }} as n", trigger_rule: all_done}
            join: {command: [sh, -c, "echo {{ output('empty')[0].n }} {{ output('give').m | default(2) }} > shown"]}
            misspelt: {command: ['true'], when: output('give').txt != 'bad'}
            """
                .replace("off", "unused"));

    assertThat(job.run().exits(1).err()).contains("no field 'txt'");

    assertThat(job.lines("shown")).containsExactly("null 2");
    assertThat(job.states()).containsEntry("misspelt", "failed");
  }

  @Test
  void aStatementRunsOnPostgresAndOnSqlite() throws IOException {
    try (Postgres postgres = Postgres.start()) {
      for (String database : List.of(postgres.url(), "jdbc:sqlite:notes.db")) {
        project.environment.put("DATABASE", database);
        JobPipeline job =
            job(
                """
                create: {sql: create table other (n int); create table notes (note text), DB}
                insert: {sql: "insert into notes values ({{ output('give').text }})", depends_on: create, DB}
                read: {sql: select note from notes, depends_on: insert, DB}
                show: {command: [sh, -c, 'printf "%s\\n" "$0" > shown', "{{ output('read')[0].note }}"]}
                """
                    .replace("DB", "database: \"{{ env_var('DATABASE') }}\""));

        job.run().exits(0);

        assertThat(job.lines("shown")).containsExactly(AWKWARD);
        Files.delete(project.folder.resolve("shown"));
      }
    }
  }

  @Test
  void aRequestCarriesOutputsAndItsAnswerLosesItsSecrets() throws IOException {
    try (FeedServer server = new FeedServer(project.folder)) {
      project.environment.put("API_TOKEN", "s3cr3t-value");
      server.fault =
          request -> FeedServer.status(200).body("{\"echo\": \"s3cr3t-value\", \"id\": 7}").build();
      JobPipeline job =
          job(
              """
              post:
                http: "URL/notes?q={{ output('give').text }}"
                headers: {Authorization: "Bearer {{ env_var('API_TOKEN') }}"}
                json: {n: "{{ output('give').n }}"}
              show: {command: [sh, -c, 'echo "$0" > shown', "{{ output('post') }}"]}
              """
                  .replace("URL", server.url().replaceFirst("/$", "")));

      job.run().exits(0);

      assertThat(server.requests).hasSize(1);
      assertThat(server.requests.get(0).getUrl().queryParameter("q")).isEqualTo(AWKWARD);
      assertThat(server.requests.get(0).getBody().utf8()).isEqualTo("{\"n\":3}");
      assertThat(job.lines("shown").get(0)).contains("\"id\":7").doesNotContain("s3cr3t");
    }
  }

  @Test
  void aFolderFromTheEnvironmentAndColumnsOfOneNameArriveWhole() throws IOException {
    project.environment.put("EXPORTS", project.folder.toString());
    JobPipeline job =
        job(
            """
            path: {command: [sh, -c, 'echo "\\"$0/a.csv\\"" > $SLUICE_OUTPUT', "{{ env_var('EXPORTS') }}"]}
            twins: {sql: "select 1 as n, 2 as n", database: "jdbc:sqlite:notes.db"}
            show: {command: [sh, -c, 'printf "%s\\n" "$0" "$1" > shown', "{{ output('path') }}", "{{ output('twins') }}"]}
            """);
    job.run().exits(0);
    assertThat(job.lines("shown"))
        .containsExactly(project.folder + "/a.csv", "[{\"n\":1,\"n_2\":2}]");
  }

  @Test
  void anItemCannotClimbThePathOfAUrl() throws IOException {
    assertThat(
            job("get: {for_each: ['..'], http: 'http://127.0.0.1:9/users/{{ item }}/notes'}")
                .run()
                .exits(1)
                .err())
        .contains("would change the path");
  }

  @Test
  void anOutputPastTheLimitFailsOnlyIfItIsUsed() throws IOException {
    project.write("value.json", '"' + "x".repeat(1 << 20) + '"');

    job("").run().exits(0);
    assertThat(job("use: {command: [echo, \"{{ output('give') }}\"]}").run().exits(1).err())
        .contains("1 MiB", "Write the data to a file");
  }

  @Test
  void aRetryHasTheOutputsAndRepeatsOnlyFailedItems() throws IOException {
    project.write("value.json", "[\"a\", \"b\", \"c\"]");
    JobPipeline job =
        job(
            """
            each:
              for_each: output('give')
              command: [sh, -c, 'echo $0 >> trace; echo is $0; test $0 != b -o -e mended && echo "\\"$0$0\\"" > $SLUICE_OUTPUT', "{{ item }}"]
            gather: {command: [sh, -c, 'echo "$0" > gathered', "{{ output('each') | join(',') }}"]}
            """);
    job.run().exits(1);
    assertThat(job.states())
        .containsEntry("each[1]", "failed")
        .containsEntry("gather", "upstream_failed");
    assertThat(project.sluice("logs", "job", "each[1]").exits(0).out()).isEqualTo("is b\n");

    project.write("mended", "");
    project.write("value.json", "[]");
    project.sluice("retry", "job").exits(0);

    assertThat(job.lines("trace")).containsExactlyInAnyOrder("a", "b", "b", "c");
    assertThat(job.lines("gathered")).containsExactly("aa,bb,cc");
  }

  @Test
  void aRuleThatIsMetEarlyStillWaitsForTheOutputsThatItUses() throws IOException {
    JobPipeline job =
        job(
            """
            slow: {command: [sh, -c, 'sleep 1; echo 5 > $SLUICE_OUTPUT']}
            use: {command: [sh, -c, "echo {{ output('slow') }} > shown"], depends_on: give, trigger_rule: one_success}
            """);

    job.run().exits(0);

    assertThat(job.lines("shown")).containsExactly("5");
  }
}
