<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="sizes">
    <notes>
      <p xmlns="http://www.w3.org/1999/xhtml">Compartments that change in size. Each constraint is a closed form.</p>
    </notes>
    <listOfCompartments>
      <compartment id="grows" constant="false"/>
      <compartment id="fits" constant="false"/>
      <compartment id="cut" size="2" constant="false"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" compartment="grows" initialConcentration="3" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
      <species id="B" compartment="fits" initialConcentration="4" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
      <species id="C" compartment="cut" initialConcentration="5" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="D" compartment="cut" initialAmount="6" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="first" constant="false"/>
      <parameter id="speed" constant="false"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="fits">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><ci>B</ci></math>
      </initialAssignment>
      <initialAssignment symbol="first">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>C</ci><ci>A</ci></apply></math>
      </initialAssignment>
    </listOfInitialAssignments>
    <listOfRules>
      <assignmentRule variable="grows">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><cn type="integer">1</cn><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol></apply></math>
      </assignmentRule>
      <assignmentRule variable="speed">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/rateOf">rateOf</csymbol><ci>C</ci></apply></math>
      </assignmentRule>
      <rateRule variable="A">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><minus/><ci>A</ci></apply></math>
      </rateRule>
    </listOfRules>
    <listOfConstraints>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><ci>A</ci><apply><times/><cn type="integer">3</cn><apply><exp/><apply><minus/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol></apply></apply></apply></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><ci>fits</ci><cn type="integer">4</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><ci>first</ci><cn type="integer">8</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><times/><ci>C</ci><ci>cut</ci></apply><apply><times/><cn type="integer">10</cn><apply><exp/><apply><minus/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol></apply></apply></apply></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><ci>speed</ci><apply><minus/><ci>C</ci></apply></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><times/><ci>D</ci><ci>cut</ci></apply><cn type="integer">6</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
    </listOfConstraints>
    <listOfReactions>
      <reaction id="decay" reversible="false">
        <listOfReactants>
          <speciesReference species="C" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>cut</ci><ci>C</ci></apply></math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
    <listOfEvents>
      <event useValuesFromTriggerTime="true">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><gt/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><cn type="integer">1</cn></apply></math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="cut">
            <math xmlns="http://www.w3.org/1998/Math/MathML"><cn type="integer">4</cn></math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
    </listOfEvents>
  </model>
</sbml>
