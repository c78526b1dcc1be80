<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="together">
    <notes>
      <p xmlns="http://www.w3.org/1999/xhtml">Events that are due together. Each constraint is a closed form.</p>
    </notes>
    <listOfParameters>
      <parameter id="x" value="1" constant="false"/>
      <parameter id="y" value="2" constant="false"/>
      <parameter id="u" value="1" constant="false"/>
      <parameter id="v" value="2" constant="false"/>
      <parameter id="first" constant="false"/>
      <parameter id="clock" value="0" constant="false"/>
      <parameter id="t" value="7" constant="false"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="first">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>x</ci><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol></apply></math>
      </initialAssignment>
    </listOfInitialAssignments>
    <listOfRules>
      <rateRule variable="clock">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><ci>t</ci><cn type="integer">7</cn></apply></math>
      </rateRule>
    </listOfRules>
    <listOfConstraints>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><or/><apply><lt/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><cn>1.1</cn></apply><apply><and/><apply><eq/><ci>x</ci><cn type="integer">2</cn></apply><apply><eq/><ci>y</ci><cn type="integer">1</cn></apply><apply><eq/><ci>u</ci><cn type="integer">2</cn></apply><apply><eq/><ci>v</ci><cn type="integer">3</cn></apply></apply></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><eq/><ci>first</ci><cn type="integer">1</cn></apply></math>
      </constraint>
    </listOfConstraints>
    <listOfEvents>
      <event useValuesFromTriggerTime="true">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><geq/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><cn type="integer">1</cn></apply></math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="x">
            <math xmlns="http://www.w3.org/1998/Math/MathML"><ci>y</ci></math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
      <event useValuesFromTriggerTime="true">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><geq/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><cn type="integer">1</cn></apply></math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="y">
            <math xmlns="http://www.w3.org/1998/Math/MathML"><ci>x</ci></math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
      <event useValuesFromTriggerTime="false">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><gt/><ci>clock</ci><cn type="integer">1</cn></apply></math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="u">
            <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>u</ci><cn type="integer">1</cn></apply></math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
      <event useValuesFromTriggerTime="false">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><gt/><ci>clock</ci><cn type="integer">1</cn></apply></math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="v">
            <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><apply><times/><ci>v</ci><cn type="integer">1</cn></apply><cn type="integer">1</cn></apply></math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
    </listOfEvents>
  </model>
</sbml>
