@import dev.sluice.console.Display
@import java.util.List
@param List<String> states
<p class="legend">
  @for(String state : states)
    <span><span class="cell ${state}" aria-hidden="true">${Display.sign(state)}</span> ${state.replace('_', ' ')}</span>
  @endfor
</p>
