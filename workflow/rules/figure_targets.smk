# The figures' targets. Each is written out, since --list shows its docstring, which must be literal text.


rule fig1:
    """Figure 1: a transition of the ideal sampler"""
    input:
        figures_of("fig1"),


rule fig2:
    """Figure 2: a transition of the shrinkage sampler"""
    input:
        figures_of("fig2"),


rule fig3:
    """Figure 3: the structures and their best superposition"""
    input:
        figures_of("fig3"),


rule fig4:
    """Figure 4: finding the peak of the registration posterior"""
    input:
        figures_of("fig4"),


rule fig5:
    """Figure 5: marginals of the mixture"""
    input:
        figures_of("fig5"),


rule fig6:
    """Figure 6: mixing on the mixture"""
    input:
        figures_of("fig6"),


rule fig7:
    """Figure 7: the mixture as it gets spikier"""
    input:
        figures_of("fig7"),


rule fig8:
    """Figure 8: draws along the curve"""
    input:
        figures_of("fig8"),


rule fig9:
    """Figure 9: mixing on the curve"""
    input:
        figures_of("fig9"),


rule fig10:
    """Figure 10: the curve by concentration and dimension"""
    input:
        figures_of("fig10"),


rule bingham:
    """The figures of the Bingham study, from the authors' unpublished draft"""
    input:
        figures_of("bingham"),


rule efficiency:
    """A figure of ESS for its cost, which is not in the paper"""
    input:
        figures_of("efficiency"),


for number in range(1, 10):

    rule:
        """The same as the target without the zero"""
        name:
            f"fig0{number}"
        input:
            figures_of(f"fig{number}"),
