@import dev.sluice.console.Calendar
@import java.time.YearMonth
@import java.time.format.TextStyle
@import java.util.List
@import java.util.Locale
@param Calendar calendar
@param String pipeline
!{var years = calendar.years();}
@for(int year : years.keySet())
  <details id="year-${year}" open="${year == years.firstKey()}">
    <summary>${year}</summary>
    <div class="scroll">
      <table class="grid">
        <tr><td></td>@for(int day = 1; day <= 31; day++)<th scope="col">${day}</th>@endfor</tr>
        @for(YearMonth month : years.get(year))
          <tr>
            <th scope="row">${month.getMonth().getDisplayName(TextStyle.SHORT, Locale.ENGLISH)}</th>
            @for(int number = 1; number <= month.lengthOfMonth(); number++)
              !{Calendar.Day day = calendar.days().get(month.atDay(number));}
              <td>@if(day == null)<span class="cell"></span>@else@template.parts.cell(day.state(), day.words(), "/pipelines/" + pipeline + "/days/" + day.date())@endif</td>
            @endfor
          </tr>
        @endfor
      </table>
    </div>
  </details>
@endfor
@template.parts.legend(List.of("done", "partial", "running", "waiting", "absent", "blocked", "failed", "not_run"))
